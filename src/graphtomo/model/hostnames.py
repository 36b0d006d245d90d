"""What a reverse-DNS name says by itself. No name is ever looked up."""

import functools
import re
from typing import Any

from graphtomo.model.addresses import parsed


@functools.cache
def _suffixes(has_punycode: bool) -> Any:
    """Encoding the international suffixes takes most of the time, so it waits for a name that needs them."""
    from publicsuffixlist import PublicSuffixList

    return PublicSuffixList(only_icann=True, accept_encoded_idn=has_punycode)


def domain_of(hostname: str) -> str:
    """The part that its owner registered.

    >>> domain_of("ae1.core2.example.ac.uk"), domain_of("gateway")
    ('example.ac.uk', 'gateway')
    """
    return str(_suffixes("xn--" in hostname).privatesuffix(hostname) or hostname.lower())


def spells_its_address(hostname: str, address: str) -> bool:
    """Such a name was made by a program, for a whole pool, and says nothing of the router.

    >>> spells_its_address("host-7-2-0-192.example.net", "192.0.2.7"), spells_its_address("xe-0-1.cr7", "192.0.2.7")
    (True, False)
    """
    own = parsed(address)
    if own is None:
        return False
    if own.packed[-4:].hex() in re.sub("[-.]", "", hostname.lower()) and any(own.packed[-4:-1]):
        return True
    numbers = " ".join(["", *(digits.lstrip("0") or "0" for digits in re.findall(r"\d+", hostname)), ""])
    tail = list(map(str, own.packed[-3:]))
    return own.version == 4 and any(f" {' '.join(order)} " in numbers for order in (tail, tail[::-1]))
