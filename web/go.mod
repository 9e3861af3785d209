// Keeps Go tools out of node_modules, and this folder out of the module that Go users download.
module github.com/canis-graphql/canis/web

go 1.26
