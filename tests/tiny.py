"""Tiny checkpoints, made on the spot."""

import pytest

torch = pytest.importorskip("torch")
transformers = pytest.importorskip("transformers")
tokenizers = pytest.importorskip("tokenizers")

WORDS = ["<s>", "</s>", "user", "bot", *(f"w{i}" for i in range(56))]
TEMPLATE = "user {{ messages[0].content }} bot"
SIZES = {
    "vocab_size": 64,  # four logits more than the tokenizer has tokens
    "bos_token_id": 0,
    "eos_token_id": 1,
    "pad_token_id": 0,
    "hidden_size": 16,
    "intermediate_size": 32,
    "num_hidden_layers": 2,
    "num_attention_heads": 2,
    "initializer_range": 0.3,
    "max_position_embeddings": 200,
}


def save_tokenizer(folder, template=TEMPLATE, words=WORDS):
    core = tokenizers.Tokenizer(
        tokenizers.models.WordLevel({w: i for i, w in enumerate(words)}, "w0")
    )
    core.pre_tokenizer = tokenizers.pre_tokenizers.WhitespaceSplit()
    tokenizer = transformers.PreTrainedTokenizerFast(
        tokenizer_object=core, bos_token="<s>", eos_token="</s>"
    )
    tokenizer.chat_template = template
    tokenizer.save_pretrained(folder)


def save(folder, kind="llama", seed=0, template=TEMPLATE, sampling=(), **settings):
    """Save a random network with its tokenizer, and return the network."""
    torch.manual_seed(seed)
    config = transformers.AutoConfig.for_model(kind, **{**SIZES, **settings})
    network = transformers.AutoModelForCausalLM.from_config(config).eval()
    network.generation_config.update(**dict(sampling))
    network.save_pretrained(folder)
    save_tokenizer(folder, template)
    return network
