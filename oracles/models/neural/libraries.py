"""PyTorch and transformers, imported only when a model needs them."""

from typing import Any

from oracles.extras import require


def libraries() -> tuple[Any, Any]:
    user = "the model transformers"
    return require("torch", "llm", user), require("transformers", "llm", user)


def brief(error: BaseException) -> str:
    """A library's message on one line."""
    return " ".join(str(error).split())[:300]
