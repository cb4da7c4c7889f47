"""The paper's statements that hold a probability, each with the experiments that test it."""

from collections.abc import Callable

import attrs

from experiments.records.results import Estimate


@attrs.frozen
class Statement:
    """`ceiling` marks a statement that fails, and gives the most that it allows at a point."""

    name: str
    source: str
    claim: str
    experiments: tuple[str, ...]
    ceiling: Callable[[Estimate], float] | None = None


def _negligible(point: Estimate) -> float:
    return 0.01  # generous for the largest n of a sweep


def _one_response(point: Estimate) -> float:
    alpha = point.config["target"]["rule"]["alpha"]
    return float(point.config["game"]["response_length"] * 2.0**-alpha)


STATEMENTS = (
    Statement(
        "attribution-soundness",
        "Definition",
        "A string fixed in advance is attributed with negligible chance, whatever the prompts.",
        ("planting-decay",),
    ),
    Statement(
        "exclusivity",
        "Prose",
        "If no sequence of strings can be planted, two providers' attribution sets rarely meet.",
        ("exclusivity-decay",),
    ),
    Statement(
        "exclusivity-as-stated",
        "Prose, and the appendix's necessity lemma",
        "Soundness for each one fixed string is enough to make the sets meet only rarely.",
        ("constant-model-sound", "constant-model-shared"),
        _negligible,
    ),
    Statement(
        "undetectability",
        "Definition",
        "No test tells Wat from the model. Matching the model on one query is not enough.",
        ("reused-codeword", "fresh-codewords"),
    ),
    Statement(
        "faithfulness",
        "Definition",
        "Ver and the ideal ledger disagree with negligible chance.",
        ("chance-acceptance-decay",),
    ),
    Statement(
        "anytime-soundness",
        "Definition",
        "A string can be named before it is attributed only if little of it is left to guess.",
        ("edge-lead-decay",),
    ),
    Statement(
        "necessity-of-anytime-soundness",
        "Argument",
        "An anytime-soundness win of p gives a faithfulness win of p / 2.",
        ("necessity-of-anytime-soundness",),
    ),
    Statement(
        "edge-of-inclusion",
        "Example",
        "In token time, guessing a block's last bit wins half the time.",
        ("edge-of-inclusion",),
    ),
    Statement(
        "block-selection",
        "Claim",
        "In block time, the block rule with a radius below n / 2 is anytime sound.",
        ("block-time-decay",),
    ),
    Statement(
        "ideal-security",
        "Definition",
        "An ideal code's encoder and decoder cannot be told from a log of random words.",
        ("real-ideal-security",),
    ),
    Statement(
        "ideal-security-implies-faithfulness",
        "Lemma",
        "A faithfulness win gives the same advantage against ideal security.",
        ("reduction-decay",),
    ),
    Statement(
        "uniform-watermark",
        "Corollary",
        "A zero-bit ideal code is an undetectable, faithful watermark for the uniform model.",
        ("real-frequency-sharp", "real-sharp-at-radius", "real-sharp-past-radius"),
    ),
    Statement(
        "embedding",
        "Identities",
        "An embedded bit is 1 with the model's chance p, and leaves its source with |p - 1/2|.",
        ("embedding-marginal", "embedding-error"),
    ),
    Statement(
        "embedding-concentration",
        "Lemma",
        "With potential at most beta n, noise of gamma n or more is exponentially unlikely.",
        ("embedding-noise-decay",),
    ),
    Statement(
        "general-watermark",
        "Theorem",
        "For any model the scheme is undetectable, and robust for the potential rule.",
        ("markov-undetectable", "robustness-decay"),
    ),
    Statement(
        "conservative-target",
        "Example",
        "Flips between the target's radius and the code's give a false positive.",
        ("conservative-target-gap", "real-conservative-target"),
    ),
    Statement(
        "unforgeable-uniform",
        "Theorem",
        "On the uniform model the signature chain is undetectable, unforgeable and faithful.",
        ("real-frequency-chain", "real-chain-unforgeable", "real-chain-faithful"),
    ),
    Statement(
        "unforgeable-general-as-stated",
        "Theorem",
        "For any model, a string passes Ver outside the upper envelope with negligible chance.",
        ("second-block-growth", "real-second-block-as-stated"),
        _negligible,
    ),
    Statement(
        "unforgeable-general-repaired",
        "Theorem",
        "The same holds once the upper envelope tests the first block's potential alone.",
        ("second-block-repaired", "real-second-block-repaired"),
    ),
    Statement(
        "unforgeable-general-robustness",
        "Theorem",
        "For any model the chain is undetectable, and robust to flips in the second block.",
        ("chain-undetectable", "chain-robustness-decay"),
    ),
    Statement(
        "robust-signatures",
        "Conjecture",
        "A chain can tolerate flips in its signed block, and stay inside a tight upper envelope.",
        ("first-block-flips", "sketch-chain-sandwich", "codeword-chain-sandwich"),
    ),
    Statement(
        "path-measure",
        "Lemma",
        "The path-measure rule attributes a fixed string with chance at most T 2^-alpha.",
        ("path-measure-bound",),
    ),
    Statement(
        "path-measure-as-stated",
        "Lemma",
        "That bound holds with T the length of each response, however many there are.",
        ("path-measure-many-queries",),
        _one_response,
    ),
    Statement(
        "path-measure-soundness",
        "Corollary",
        "As alpha grows, that rule is sound, even against a copy prompt.",
        ("path-measure-decay", "copy-prompt-path-measure"),
    ),
    Statement(
        "likely-strings",
        "Lemma",
        "A rule that selects a string of chance eta lets it be planted with chance eta.",
        ("copy-prompt",),
    ),
    Statement(
        "signatures",
        "Definition",
        "Honest signatures always verify, and others are not found.",
        ("signature-correctness", "maul-control"),
    ),
)
