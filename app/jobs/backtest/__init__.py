"""The back-test: does the model give the responses that were recorded?"""
