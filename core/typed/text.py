import unicodedata


def fold(text: str) -> str:
    """Lower case, without accents or extra spaces: the form in which names are searched."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return " ".join("".join(letter for letter in letters if unicodedata.category(letter) != "Mn").split())
