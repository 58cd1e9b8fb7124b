"""The network: who loses water when a pipe is shut?"""
