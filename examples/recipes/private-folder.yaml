# A private folder, and all in it, is for its readers and for those who may see what is private.
policy:
  version: 2
  objects:
    folder:
      parent: [organization, folder]
      operations: [read, see_private]
      attributes: {private: bool, readers: [user | team]}
      changes: {private: [{creating: true}, {needs: folder.see_private}], readers: [{needs: folder.see_private}]}
    doc: {parent: folder, operations: [read]}
  conditions:
    let_in: {type: folder, label: open to them, where: {any: [{not: {private: true}}, {readers: $subject}]}}
  restrictions:
    - {permissions: [folder.*, doc.*], only_if: let_in, unless: folder.see_private}
  roles:
    member: {scope: organization, permissions: [folder.*, doc.*]}
    admin: {scope: organization, permissions: [folder.*, doc.*, folder.see_private]}

objects:
  - {id: 'organization:acme'}
  - {id: 'user:ana'}
  - {id: 'user:ben'}
  - {id: 'user:boss'}
  - {id: 'user:outsider'}
  - {id: 'folder:top', parent: 'organization:acme'}
  - {id: 'folder:pay', parent: 'folder:top', attributes: {private: true, readers: ['user:ana', 'user:outsider']}}
  - {id: 'folder:slips', parent: 'folder:pay'}
  - {id: 'doc:menu', parent: 'folder:top'}
  - {id: 'doc:march', parent: 'folder:slips'}

grants:
  - {subject: 'user:ana', role: member, target: 'organization:acme'}
  - {subject: 'user:ben', role: member, target: 'organization:acme'}
  - {subject: 'user:boss', role: admin, target: 'organization:acme'}

expect:
  - {subject: 'user:ben', can: doc.read, objects: doc, are: ['doc:menu']}
  - {subjects: user, can: doc.read, target: 'doc:march', are: ['user:ana', 'user:boss']}
  # To meet a restriction gives nothing.
  - {subject: 'user:outsider', cannot: folder.read, target: 'folder:pay'}
  - {subject: 'user:ana', cannot_set: {private: false}, target: 'folder:pay'}
  - {subject: 'user:boss', can_set: {readers: ['user:ben']}, target: 'folder:pay'}
