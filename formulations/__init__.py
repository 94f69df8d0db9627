"""The methods. The referee finds them through entry points and never imports them."""
