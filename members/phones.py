import re

SHORTEST = 6
_COUNTRY = re.compile(r"^(?:00)?51(?=[0-9]{8,9}$)")
# Between two numbers in one box: a mark, a word, or the end of a whole mobile number.
_BETWEEN = re.compile(r"[/,;]|[^\W\d]+|(?<=9[0-9]{8})[ -]+|(?<=9[0-9]{2} [0-9]{3} [0-9]{3})[ -]+")


def digits_of(phone: str) -> str:
    """The first number, as it is dialled in Peru. Empty if there is none."""
    numbers = (re.sub(r"[^0-9]", "", part) for part in _BETWEEN.split(phone))
    return _COUNTRY.sub("", next((number for number in numbers if len(number) >= SHORTEST), ""))
