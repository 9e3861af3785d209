# Nothing in an archived project changes, whoever asks. To restore it is a permission of its own.
policy:
  version: 2
  objects:
    project:
      parent: organization
      operations: [read, update, restore]
      attributes: {archived: bool}
      changes: {archived: [{to: true, needs: project.update}, {to: false, needs: project.restore}, {creating: true}]}
    task: {parent: project, operations: [read, create, update]}
  conditions:
    active: {type: project, label: that are not archived, where: {not: {archived: true}}}
  restrictions:
    - {permissions: [project.update, task.create, task.update], only_if: active}
  roles:
    operator: {scope: site, permissions: ["*"]}

objects:
  - {id: 'organization:acme'}
  - {id: 'user:operator'}
  - {id: 'user:ed'}
  - {id: 'project:now', parent: 'organization:acme'}
  - {id: 'project:done', parent: 'organization:acme', attributes: {archived: true}}
  - {id: 'task:now', parent: 'project:now'}
  - {id: 'task:done', parent: 'project:done'}

grants:
  - {subject: 'user:operator', role: operator, target: site}
  - {subject: 'user:ed', permission: project.update, target: 'organization:acme'}

expect:
  - {subject: 'user:operator', can: task.update, objects: task, are: ['task:now']}
  - {subject: 'user:operator', cannot: task.create, target: 'project:done'}
  - {subject: 'user:operator', can: task.read, target: 'task:done'}
  - {subject: 'user:operator', can: project.restore, target: 'project:done'}
  - {subject: 'user:ed', can_set: {archived: true}, target: 'project:now'}
  - {subject: 'user:ed', cannot_set: {archived: false}, target: 'project:done'}
  - {subject: 'user:operator', can_set: {archived: false}, target: 'project:done'}
