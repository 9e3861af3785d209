# A document lies in several folders, and whoever reads one of them reads it. People file it only in their own.
policy:
  version: 2
  objects:
    folder: {parent: organization, operations: [read, add]}
    doc:
      parent: organization
      operations: [read]
      attributes: {folders: [folder]}
      changes: {folders: [{to: {can: folder.add}}, {from: {can: folder.add}}]}
  conditions:
    filed: {type: doc, label: in their folders, where: {folders: {can: folder.read}}}
  roles:
    member: {scope: organization, permissions: [doc.read if filed]}
    keeper: {scope: folder, permissions: [folder.*]}

objects:
  - {id: 'organization:acme'}
  - {id: 'user:ana'}
  - {id: 'user:ben'}
  - {id: 'folder:sales', parent: 'organization:acme'}
  - {id: 'folder:legal', parent: 'organization:acme'}
  - {id: 'folder:news', parent: 'organization:acme'}
  - {id: 'doc:pitch', parent: 'organization:acme', attributes: {folders: ['folder:sales']}}
  - {id: 'doc:contract', parent: 'organization:acme', attributes: {folders: ['folder:sales', 'folder:legal']}}
  - {id: 'doc:letter', parent: 'organization:acme', attributes: {folders: ['folder:news']}}
  - {id: 'doc:loose', parent: 'organization:acme'}

grants:
  - {subject: 'user:ana', role: member, target: 'organization:acme'}
  - {subject: 'user:ben', role: member, target: 'organization:acme'}
  - {subject: 'user:ana', role: keeper, target: 'folder:sales'}
  - {subject: 'user:ben', role: keeper, target: 'folder:legal'}
  - {subject: 'user:ben', permission: folder.read, target: 'folder:news'}

expect:
  - {subject: 'user:ana', can: doc.read, objects: doc, are: ['doc:pitch', 'doc:contract']}
  - {subject: 'user:ben', can: doc.read, objects: doc, are: ['doc:contract', 'doc:letter']}
  # Each folder that is added or removed is judged. One that stays is not.
  - {subject: 'user:ben', can_set: {folders: ['folder:news', 'folder:legal']}, target: 'doc:letter'}
  - {subject: 'user:ben', can_set: {folders: ['folder:sales']}, target: 'doc:contract'}
  - {subject: 'user:ben', cannot_set: {folders: ['folder:legal']}, target: 'doc:contract'}
  - {subject: 'user:ben', cannot_set: {folders: ['folder:sales', 'folder:legal', 'folder:news']}, target: 'doc:contract'}
  - {subject: 'user:ben', cannot_set: {folders: []}, target: 'doc:letter'}
