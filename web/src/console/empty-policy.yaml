# The console runs against any policy, so its generated names are only the built-in ones.
version: 2
