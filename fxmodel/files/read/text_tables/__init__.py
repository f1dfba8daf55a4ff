"""Tables of numbers in text, as spreadsheets and instruments save them."""
