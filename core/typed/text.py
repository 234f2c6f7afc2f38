import unicodedata

from django.core.exceptions import ValidationError


class Unreadable(ValidationError):
    """Why typed text has no value. A form shows it as it is, and an import puts it beside the cell."""

    def __str__(self) -> str:
        return self.messages[0]


def fold(text: str) -> str:
    """Lower case, without accents or extra spaces: the form in which names are searched."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return " ".join("".join(letter for letter in letters if unicodedata.category(letter) != "Mn").split())
