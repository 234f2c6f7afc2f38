import pytest
from django.core.exceptions import ValidationError

from members.documents import clean_document, identity


@pytest.mark.parametrize(
    ("document_type", "typed", "stored"),
    [
        ("DNI", "04512873", "04512873"),
        ("DNI", " 04.512.873 ", "04512873"),
        ("DNI", "10117410-2", "10117410"),
        ("RUC", "20-00000000-1", "20000000001"),
        ("CE", "001234567", "001234567"),
        ("CE", "n-12345", "N12345"),
    ],
)
def test_a_document_is_stored_without_its_punctuation(document_type, typed, stored):
    assert clean_document(document_type, typed) == stored


@pytest.mark.parametrize(
    ("document_type", "typed", "cause"),
    [
        ("DNI", "", "Indique"),
        ("DNI", "4512873", "8 dígitos"),
        ("DNI", "0451287A", "ninguna letra"),
        ("DNI", "٠٤٥١٢٨٧٣", "8 dígitos"),
        ("DNI", "101174103", "dígito de verificación"),
        ("DNI", "00000000", "solo ceros"),
        ("RUC", "2000000000", "11 dígitos"),
        ("RUC", "20000000002", "no coincide"),
        ("RUC", "30000000001", "empieza con"),
        ("RUC", "10000000006", "solo ceros"),
        ("CE", "1234567890123", "hasta 12"),
        ("CE", "000", "solo ceros"),
        ("PAS", "123456", "DNI, RUC o CE"),
    ],
)
def test_a_bad_document_is_refused_with_its_cause(document_type, typed, cause):
    with pytest.raises(ValidationError, match=cause):
        clean_document(document_type, typed)


def test_documents_of_one_holder_share_an_identity():
    assert identity("RUC", "10045128739") == identity("DNI", "04512873") != identity("CE", "04512873")
    assert identity("CE", "001234567") == identity("CE", "1234567")
