from django.urls import path

from ledger.views import receipts, tills

app_name = "ledger"
urlpatterns = [
    path("comprobantes/", receipts.receipt_list, name="receipts"),
    path("comprobantes/<slug:number>/", receipts.receipt_page, name="receipt"),
    path("comprobantes/<slug:number>/pdf/", receipts.receipt_pdf, name="receipt_pdf"),
    path("comprobantes/<slug:number>/extornar/", receipts.reverse_page, name="reverse"),
    path("caja/", tills.my_till, name="till"),
    path("caja/boveda/", tills.vault, name="vault"),
    path("cajas/", tills.till_list, name="tills"),
    path("cajas/<int:pk>/", tills.till_detail, name="till_detail"),
    path("cajas/<int:pk>/arqueo/", tills.close, name="close_till"),
]
