"""Failure models: when will each pipe next fail?"""
