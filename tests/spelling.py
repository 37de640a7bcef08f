"""The ways in which people and spreadsheets write one number."""

from decimal import Decimal

FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")


def spellings(number):
    plain, grouped = f"{Decimal(number):f}", f"{Decimal(number):,f}"
    mantissa, exponent = f"{Decimal(number):E}".split("E")
    found = {plain, f" {plain} ", plain.translate(FULL_WIDTH), f"{mantissa}E{int(exponent):+03d}"}
    found |= {f"{mantissa}×10^{int(exponent)}", plain if "." in plain else f"{plain}.0"}
    for thousands, point in [("", ","), (",", "."), (".", ","), ("\xa0", ","), ("'", ".")]:
        found.add(grouped.translate({ord(","): thousands, ord("."): point}))
    if plain.startswith("-"):
        found |= {f"−{plain[1:]}", f"({plain[1:]})", f"{plain[1:]}-"}
    return found
