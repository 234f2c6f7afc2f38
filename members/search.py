"""Find members by document, by phone, or by the beginnings of their name's words in any order."""

import re
from collections.abc import Iterable

from django.db.models import Q, QuerySet

from core.typed.text import fold
from members.documents import DocumentType, compact, identity
from members.models import LONGEST_WORD, Member, NameWord
from members.phones import digits_of

MOST_WORDS = 8
SHORTEST_DOCUMENT_PREFIX = 3
_DOCUMENT = re.compile(r"(?P<type>DNI|RUC|CE)?:?(?P<number>[0-9A-Z]{1,12})")


def _words(text: str) -> list[str]:
    """D'Angelo and S.A.C. are one word each; a hyphen parts two."""
    joined = re.sub(r"['’´`]|\.(?=\w\b)", "", fold(text))
    return list(dict.fromkeys(word[:LONGEST_WORD] for word in re.findall(r"[^\W_]+", joined)))


def index_names(members: Iterable[Member]) -> None:
    """Make saved members findable by name. Whoever inserts members in bulk calls this once after."""
    rows = []
    for member in members:
        words = _words(member.name)
        words += [part for part in _words(re.sub(r"['’]", " ", member.name)) if part not in words]
        rows += [NameWord(member_id=member.pk, word=word, all_words=f" {' '.join(words)}") for word in words]
    NameWord.objects.bulk_create(rows, batch_size=2000)


def _starts(field: str, prefix: str, last: str) -> Q:
    """A range uses a plain index under any collation, on both databases; LIKE does not."""
    return Q(**{f"{field}__range": (prefix, prefix + last * LONGEST_WORD)})


def _name_matches(text: str) -> QuerySet[NameWord]:
    words = sorted(_words(text)[:MOST_WORDS], key=len, reverse=True)
    if not words:
        return NameWord.objects.none()
    others = [Q(all_words__contains=f" {word}") for word in words[1:]]
    return NameWord.objects.filter(_starts("word", words[0], "z"), *others)


def with_document(text: str) -> QuerySet[Member]:
    """Holders of exactly this number, typed with or without its type. A DNI and a card can share a number."""
    typed = _DOCUMENT.fullmatch(compact(text))
    if not typed:
        return Member.objects.none()
    number, types = typed["number"], [typed["type"]] if typed["type"] else DocumentType.values
    identities = [identity(each, number) for each in types if each != DocumentType.RUC or len(number) == 11]
    if not typed["type"]:
        # Seven digits are more likely an unfinished DNI than a card without its zeros.
        identities = [each for each in identities if not each.startswith(DocumentType.CE)]
    return Member.objects.filter(Q(identity__in=identities) | Q(document_number=typed[0]))


def _document_prefix(text: str) -> Q | None:
    typed = _DOCUMENT.fullmatch(compact(text))
    if not typed or len(typed["number"]) < SHORTEST_DOCUMENT_PREFIX or typed["number"].isalpha():
        return None
    return _starts("document_number", typed["number"], "Z")


def _phone(text: str) -> Q | None:
    digits = "" if re.search(r"[^0-9 ()+.-]", text) else digits_of(text)
    return Q(phone_digits=digits) if digits else None


def find_members(text: str, limit: int = 10) -> list[Member]:
    """The best matches first: the exact document, documents that start so, phones, then names."""
    members = Member.objects.select_related("branch")
    found: list[Member] = []
    if prefix := _document_prefix(text):
        found += with_document(text).select_related("branch")
        found += members.filter(prefix).order_by("document_number")[:limit]
    if phone := _phone(text):
        found += members.filter(phone)[:limit]
    if len(set(found)) < limit:
        # Two words of one name can match, as in Mamani Mamaní, so read more rows than are needed.
        rows = _name_matches(text).order_by("word", "all_words").values_list("member_id", flat=True)[: limit * 3]
        ids = list(dict.fromkeys(rows))[:limit]
        by_id = members.in_bulk(ids)
        found += [by_id[pk] for pk in ids]
    return list(dict.fromkeys(found))[:limit]


def matching(text: str, field: str = "pk") -> Q:
    """The same search as a condition for lists, on a field that holds a member. An OR would read every member."""
    ids = _name_matches(text).values("member_id")
    if prefix := _document_prefix(text):
        ids = ids.union(Member.objects.filter(prefix).values("pk"), with_document(text).values("pk"), all=True)
    if phone := _phone(text):
        ids = ids.union(Member.objects.filter(phone).values("pk"), all=True)
    return Q(**{f"{field}__in": ids})
