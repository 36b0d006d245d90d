"""How many inputs the sweep and its kernel handle at once."""

# A register is 512 bytes, so the hundred or so that an oracle keeps live stay near the first-level cache.
BLOCK_BITS = 12
BLOCK_WORDS = 2**BLOCK_BITS // 64
