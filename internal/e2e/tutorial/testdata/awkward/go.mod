module example.com/awkward

go 1.26.0

tool github.com/99designs/gqlgen
