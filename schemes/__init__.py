"""Watermarking schemes, and the pseudorandom codes and signatures inside them."""

from schemes.chains.codeword_chain import CodewordChain
from schemes.chains.signature_chain import SignatureChain
from schemes.chains.sketch_chain import SketchChain
from schemes.codes.code import Code, CodeKey, ExactKey
from schemes.codes.counter import Counter
from schemes.codes.ideal import Ideal
from schemes.codes.ldpc import Ldpc
from schemes.codes.sharp import Sharp
from schemes.embedding import embed
from schemes.fixed_codeword import FixedCodeword
from schemes.prc_watermark import PrcWatermark
from schemes.scheme import Keys, Scheme
from schemes.signatures.ed25519 import Ed25519
from schemes.signatures.signature import Signature, SigningKey, VerifyingKey
from schemes.signatures.weakened import ConstantSignature, MalleableSignature
from schemes.tokens.christ_gunn_zamir import ChristGunnZamir
from schemes.tokens.green_list import GreenList
from schemes.tokens.gumbel import Gumbel
from schemes.tokens.logits import LogitsScheme
from schemes.tokens.synthid_text import SynthidText
from schemes.tokens.transformers_green_list import TransformersGreenList

__all__ = [
    "ChristGunnZamir",
    "Code",
    "CodeKey",
    "CodewordChain",
    "ConstantSignature",
    "Counter",
    "Ed25519",
    "ExactKey",
    "FixedCodeword",
    "GreenList",
    "Gumbel",
    "Ideal",
    "Keys",
    "Ldpc",
    "LogitsScheme",
    "MalleableSignature",
    "PrcWatermark",
    "Scheme",
    "Sharp",
    "Signature",
    "SignatureChain",
    "SigningKey",
    "SketchChain",
    "SynthidText",
    "TransformersGreenList",
    "VerifyingKey",
    "embed",
]
