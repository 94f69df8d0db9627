"""The schemes that papers in this field compare against. All of them keep the bits equal."""
