"""The app: a local web page on a case folder. Start reading at `routes.py`."""
