"""How the phone is turned."""
