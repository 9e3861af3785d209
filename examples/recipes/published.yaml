# What is published is public, with its comments.
policy:
  version: 2
  objects:
    post: {parent: organization, operations: [read], attributes: {status: string}, changes: {status: any}}
    comment: {parent: post, operations: [read]}
  conditions:
    published: {type: post, label: that are published, where: {status: published}}
  roles:
    editor: {scope: organization, permissions: [post.read, comment.read]}
    visitor: {scope: site, permissions: [post.read if published, comment.read if published]}
  anybody: visitor

objects:
  - {id: 'organization:acme'}
  - {id: 'user:ed'}
  - {id: 'user:stranger'}
  - {id: 'post:launch', parent: 'organization:acme', attributes: {status: published}}
  - {id: 'post:next', parent: 'organization:acme', attributes: {status: draft}}
  - {id: 'comment:launch', parent: 'post:launch'}
  - {id: 'comment:next', parent: 'post:next'}

grants:
  - {subject: 'user:ed', role: editor, target: 'organization:acme'}

expect:
  - {subject: anybody, can: post.read, objects: post, are: ['post:launch']}
  - {subject: 'user:stranger', can: comment.read, objects: comment, are: ['comment:launch']}
  - {subjects: user, can: post.read, target: 'post:launch', are: ['user:ed'], everyone: true}
  - {subjects: user, can: post.read, target: 'post:next', are: ['user:ed'], everyone: false}
