from products.forms.loan_request import LoanRequestForm

__all__ = ["LoanRequestForm"]
