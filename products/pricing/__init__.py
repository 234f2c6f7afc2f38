"""Price a loan under its tariff, the legal caps and the ITF."""
