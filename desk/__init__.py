"""What a person opens first: the home pages, search, the member's page and the menu."""
