"""What the API takes and gives. These names and fields are part of the public surface."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Literal

from ninja import Field, Schema
from pydantic import ConfigDict, PlainSerializer, StringConstraints, WithJsonSchema

from formulas.cases.output import money

Amount = Annotated[Decimal, PlainSerializer(money), WithJsonSchema({"type": "string", "examples": ["10.00"]})]
# Never a JSON number, which its sender may have held as a float.
TypedAmount = Annotated[str, StringConstraints(pattern=r"^[0-9]{1,12}(\.[0-9]{1,2})?$"), Field(examples=["10.00"])]
PRINTABLE = r"^[^\x00-\x1f\x7f]+$"
Reference = Annotated[
    str,
    StringConstraints(max_length=60, pattern=PRINTABLE),
    Field(description="The number that the bank or wallet gave the operation.", examples=["OP-77"]),
]
_LEFT_TO_RECOVER = "Of a loan that is written off, what is still owed. It is paid at the counter."


class _Asked(Schema):
    model_config = ConfigDict(extra="forbid")


class DepositPreviewIn(_Asked):
    amount: TypedAmount = Field(description="What the client paid. Any ITF is taken from the account.")
    reference: Reference | None = None


class DepositIn(DepositPreviewIn):
    reference: Reference


class PaymentPreviewIn(_Asked):
    amount: TypedAmount = Field(description="What goes to the loan. Any ITF is collected on top of it.")
    reference: Reference | None = None
    intent: Literal["advance", "prepayment", "payoff"] | None = Field(None, description="What the client asked for.")
    reduce: Literal["term", "installment"] | None = Field(None, description="For a prepayment. By default, the term.")


class PaymentIn(PaymentPreviewIn):
    reference: Reference


class FaultOut(Schema):
    field: str
    message: str


class ProblemOut(Schema):
    type: str
    title: str
    status: int
    detail: str
    errors: list[FaultOut]


class HolderOut(Schema):
    name: str
    document_type: str
    document_number: str


class ContractOut(Schema):
    kind: Literal["loan", "account", "term_deposit", "shares"]
    number: str
    product: str | None
    status: str
    currency: str
    balance: Amount = Field(description="Of a loan, its principal.")
    due: Amount | None = Field(None, description="Of a loan, what has fallen due by today, without the ITF.")
    days_late: int | None = None
    left_to_recover: Amount | None = Field(None, description=_LEFT_TO_RECOVER)


class MemberOut(HolderOut):
    branch: str
    contracts: list[ContractOut]


class PartsOut(Schema):
    principal: Amount
    interest: Amount
    charges: Amount
    overdue_interest: Amount
    moratory: Amount
    total: Amount


class PayableOut(Schema):
    amount: Amount = Field(description="What to send as a payment's amount.")
    itf: Amount
    total: Amount = Field(description="What to collect from the client.")


class InstallmentOut(Schema):
    number: int
    due_on: date
    principal: Amount
    interest: Amount
    charges: Amount
    deferred: Amount = Field(description="Debt from before a rescheduling.")
    total: Amount
    balance: Amount
    status: str
    unpaid: Amount = Field(description="With its late charges as of today.")


class LoanOut(Schema):
    number: str
    status: Literal["applied", "approved", "rejected", "active", "paid", "written_off"]
    holder: HolderOut
    product: str
    disclosure: int = Field(description="The id of its tariff's disclosure.")
    currency: str
    amount: Amount
    tea: str = Field(description="A percentage.", examples=["40.00"])
    balance: Amount
    as_of: date
    days_late: int = 0
    next_due_on: date | None
    due: PartsOut | None = Field(
        None, description="What has fallen due. It and the next two are null unless it is active."
    )
    next_payment: PayableOut | None = Field(
        None, description="What has fallen due or, if nothing has, the next instalment."
    )
    payoff: PayableOut | None = None
    left_to_recover: Amount | None = Field(None, description=_LEFT_TO_RECOVER)
    schedule: list[InstallmentOut] = []


class MovementOut(Schema):
    on: date
    kind: str
    description: str
    amount: Amount = Field(description="Negative if it leaves the account.")
    itf: Amount
    balance: Amount
    receipt: str | None


class AccountOut(Schema):
    number: str
    status: Literal["open", "closed"]
    holder: HolderOut
    product: str
    currency: str
    balance: Amount
    since: date
    until: date
    opening_balance: Amount = Field(description="At the start of `since`.")
    movements: list[MovementOut]


class ItemOut(Schema):
    label: str
    amount: Amount
    detail: str = ""


class PreviewOut(Schema):
    kind: str = Field(description="The kind of the receipt that posting it would give.")
    currency: str
    total: Amount = Field(description="What to collect from the client.")
    itf: Amount
    balance: Amount = Field(description="Afterwards.")
    items: list[ItemOut]
    notes: list[str] = []


class ReceiptOut(Schema):
    receipt: str = Field(description="Its number.")
    kind: str
    issued_at: datetime
    value_date: date
    contract: str
    holder: str
    currency: str
    total: Amount = Field(description="The money that came in. Negative if it went out.")
    reference: str
    items: list[ItemOut]
    notes: list[str]
    reversed_by: str | None


class PostedOut(ReceiptOut):
    same_reference: str | None = Field(
        description="An earlier receipt with this reference, in case it is one payment twice."
    )


class DisclosureOut(Schema):
    id: int
    product: str
    version: int
    status: str
    effective_from: date
    effective_until: date | None


class JournalLineOut(Schema):
    account: str
    amount: Amount = Field(description="A debit is positive, and a credit negative.")
    contract: str
    detail: str


class JournalEntryOut(Schema):
    id: str
    booked_on: date
    value_date: date
    branch: str
    currency: str
    memo: str
    receipt: str | None
    lines: list[JournalLineOut]


class JournalOut(Schema):
    entries: list[JournalEntryOut]
    next_cursor: str = Field(
        description="Keep it, and send it as `cursor` next time, even if there is no more for now."
    )
    has_more: bool
