# A post goes from draft to review, and an editor publishes it or sends it back. Nobody skips a step.
policy:
  version: 2
  objects:
    post:
      parent: organization
      operations: [read, submit, review]
      attributes: {status: {one_of: [draft, submitted, published]}}
      changes:
        status:
          - {creating: true, to: draft}
          - {from: draft, to: submitted, needs: post.submit}
          - {from: submitted, to: [draft, published], needs: post.review}
  roles:
    writer: {scope: organization, permissions: [post.read, post.submit]}
    editor: {scope: organization, includes: [writer], permissions: [post.review]}

objects:
  - {id: 'organization:acme'}
  - {id: 'user:wes'}
  - {id: 'user:ed'}
  - {id: 'user:stranger'}
  - {id: 'post:idea', parent: 'organization:acme', attributes: {status: draft}}
  - {id: 'post:ready', parent: 'organization:acme', attributes: {status: submitted}}
  - {id: 'post:live', parent: 'organization:acme', attributes: {status: published}}

grants:
  - {subject: 'user:wes', role: writer, target: 'organization:acme'}
  - {subject: 'user:ed', role: editor, target: 'organization:acme'}

expect:
  - {subject: 'user:wes', can_set: {status: submitted}, target: 'post:idea'}
  - {subject: 'user:ed', can_set: {status: submitted}, target: 'post:idea'}
  - {subject: 'user:stranger', cannot_set: {status: submitted}, target: 'post:idea'}
  - {subject: 'user:wes', cannot_set: {status: published}, target: 'post:idea'}
  - {subject: 'user:wes', cannot_set: {status: published}, target: 'post:ready'}
  - {subject: 'user:ed', can_set: {status: published}, target: 'post:ready'}
  - {subject: 'user:ed', can_set: {status: draft}, target: 'post:ready'}
  # No way leads past the review, or back from published.
  - {subject: 'user:ed', cannot_set: {status: published}, target: 'post:idea'}
  - {subject: 'user:ed', cannot_set: {status: submitted}, target: 'post:live'}
  # A new post is a draft, and cannot leave its status out.
  - {subject: 'user:wes', can_set: {status: draft}, target: 'post:*', parent: 'organization:acme'}
  - {subject: 'user:ed', cannot_set: {status: published}, target: 'post:*', parent: 'organization:acme'}
  - {subject: 'user:wes', cannot_set: {}, target: 'post:*', parent: 'organization:acme'}
