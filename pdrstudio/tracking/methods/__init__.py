"""The named methods: each is a choice of one algorithm per stage."""
