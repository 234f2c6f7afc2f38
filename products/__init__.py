"""Products, tariff versions, caps, holidays, the simulator and disclosures."""
