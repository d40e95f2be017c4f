"""A house from its dimensions: a short description in, a checked scenario out."""
