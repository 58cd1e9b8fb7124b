"""The renewal tree of each pipe: renew now, or wait and see?"""
