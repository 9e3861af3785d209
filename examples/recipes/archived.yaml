# Nothing in an archived project changes, whoever asks. To restore it is a permission of its own.
policy:
  objects:
    project: {parent: organization, operations: [read, update, restore], attributes: {archived: bool}}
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
  - {id: 'project:now', parent: 'organization:acme'}
  - {id: 'project:done', parent: 'organization:acme', attributes: {archived: true}}
  - {id: 'task:now', parent: 'project:now'}
  - {id: 'task:done', parent: 'project:done'}

grants:
  - {subject: 'user:operator', role: operator, target: site}

expect:
  - {subject: 'user:operator', can: task.update, objects: task, are: ['task:now']}
  - {subject: 'user:operator', cannot: task.create, target: 'project:done'}
  - {subject: 'user:operator', can: task.read, target: 'task:done'}
  - {subject: 'user:operator', can: project.restore, target: 'project:done'}
