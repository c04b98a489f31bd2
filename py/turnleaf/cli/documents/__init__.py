"""Printed scores' files -> a grey picture of each page. js/printed/ does this for the page."""
