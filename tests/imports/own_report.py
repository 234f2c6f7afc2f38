"""A report whose headings and codes only its own lender knows, and what they mean."""

from tests.imports.files import table

REPORT = table("""
    CAJA DE PRUEBA
    NROOPE;NUMDOCID;LINPRO;SALCAP;TASMEN;VALCUO;NCUOPEN;FECPROX;SITUAC;SEGOPC
    V-0001;09900011;34;6140.99;2.5;559.13;13;10/01/2027;V;no
    V-0007;99000022;34;900.00;2.5;100.00;10;10/01/2027;X;no
""")
COLUMNS = dict(
    zip(
        REPORT[1],
        (
            "code",
            "document_number",
            "product",
            "balance",
            "tem",
            "installment",
            "count",
            "next_due_on",
            "status",
            "insured",
        ),
        strict=True,
    )
)
CODES = {"34": "emprendedor", "V": "VIGENTE", "X": "-"}
