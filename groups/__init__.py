"""Groups and group loans, built on individual loans."""
