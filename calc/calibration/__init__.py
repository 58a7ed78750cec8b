"""Choosing partial factors so that β stays near a target over many designs."""
