version: 2
objects:
  note: {parent: organization, operations: [read, create]}
roles:
  editor: {scope: organization, permissions: [note.*, resource.create, grant.*]}
