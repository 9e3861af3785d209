# A worker sees the jobs that are assigned to them or to their crew. Each business chooses whether they see the others.
policy:
  version: 2
  objects:
    job:
      parent: organization
      operations: [read, complete, assign]
      attributes: {assignee: user | team}
      changes: {assignee: [{needs: job.assign}]}
  conditions:
    assigned: {type: job, label: assigned to them, where: {assignee: $subject}}
  profiles:
    worker: {permissions: [job.read, job.read if assigned, job.complete if assigned]}

objects:
  - {id: 'organization:toms', profiles: [worker]}
  - {id: 'team:crew', parent: 'organization:toms'}
  - {id: 'user:wes'}
  - {id: 'user:ivy'}
  - {id: 'job:mow', parent: 'organization:toms', attributes: {assignee: 'user:wes'}}
  - {id: 'job:rake', parent: 'organization:toms', attributes: {assignee: 'team:crew'}}
  - {id: 'job:open', parent: 'organization:toms'}

roles:
  - {id: toms/hand, profile: worker, permissions: [job.read if assigned, job.complete if assigned]}
  - {id: toms/lead, profile: worker, permissions: [job.read, job.complete]}

grants:
  - {subject: 'user:wes', role: toms/hand, target: 'organization:toms'}
  - {subject: 'user:wes', permission: team.member, target: 'team:crew'}
  - {subject: 'user:ivy', role: toms/lead, target: 'organization:toms'}
  - {subject: 'user:ivy', permission: job.assign, target: 'organization:toms'}

expect:
  - {subject: 'user:wes', can: job.read, objects: job, are: ['job:mow', 'job:rake']}
  - {subject: 'user:ivy', can: job.read, objects: job, are: ['job:mow', 'job:open', 'job:rake']}
  # The profile lists job.complete only with its if, so that is all that the lead's role gives.
  - {subject: 'user:ivy', can: job.complete, objects: job, are: []}
  - {subjects: user, can: job.complete, target: 'job:rake', are: ['user:wes']}
  - {subject: 'user:ivy', can_set: {assignee: 'user:wes'}, target: 'job:open'}
  - {subject: 'user:wes', cannot_set: {assignee: 'user:wes'}, target: 'job:open'}
