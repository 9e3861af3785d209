# Members read every document of their organization, and edit their own.
policy:
  version: 2
  objects:
    doc:
      parent: organization
      operations: [read, edit]
      attributes: {owner: user}
      changes: {owner: [{creating: true, to: $subject}]}
  conditions:
    own: {type: doc, label: that they own, where: {owner: $subject}}
  roles:
    member: {scope: organization, permissions: [doc.read, doc.edit if own]}

objects:
  - {id: 'organization:acme'}
  - {id: 'user:ana'}
  - {id: 'user:ben'}
  - {id: 'user:left'}
  - {id: 'doc:plan', parent: 'organization:acme', attributes: {owner: 'user:ana'}}
  - {id: 'doc:old', parent: 'organization:acme', attributes: {owner: 'user:left'}}
  - {id: 'doc:stray', parent: 'organization:acme'}

grants:
  - {subject: 'user:ana', role: member, target: 'organization:acme'}
  - {subject: 'user:ben', role: member, target: 'organization:acme'}

expect:
  - {subject: 'user:ana', can: doc.edit, objects: doc, are: ['doc:plan']}
  - {subject: 'user:ben', can: doc.read, objects: doc, are: ['doc:old', 'doc:plan', 'doc:stray']}
  - {subject: 'user:ben', can: doc.edit, objects: doc, are: []}
  - {subjects: user, can: doc.edit, target: 'doc:old', are: []}
  - {subject: 'user:ben', can_set: {owner: 'user:ben'}, target: 'doc:*', parent: 'organization:acme'}
  - {subject: 'user:ben', cannot_set: {owner: 'user:ana'}, target: 'doc:*', parent: 'organization:acme'}
  - {subject: 'user:ben', cannot_set: {owner: 'user:ben'}, target: 'doc:stray'}
