# Every user reads and replies in every forum, unless it has blocked them.
policy:
  version: 2
  objects:
    forum: {operations: [read, moderate], attributes: {blocked: [user]}, changes: {blocked: [{needs: forum.moderate}]}}
    thread: {parent: forum, operations: [read, reply]}
  conditions:
    welcome: {type: forum, label: that have not blocked them, where: {not: {blocked: $subject}}}
  restrictions:
    - {permissions: [forum.read, thread.*], only_if: welcome}
  roles:
    signed_in: {scope: site, permissions: [forum.read, thread.*]}
  everyone: signed_in

objects:
  - {id: 'user:ana'}
  - {id: 'user:troll'}
  - {id: 'forum:roses', attributes: {blocked: ['user:troll']}}
  - {id: 'forum:moss'}
  - {id: 'thread:pruning', parent: 'forum:roses'}
  - {id: 'thread:shade', parent: 'forum:moss'}

grants:
  - {subject: 'user:ana', permission: forum.moderate, target: 'forum:roses'}

expect:
  - {subject: 'user:ana', can: thread.reply, objects: thread, are: ['thread:pruning', 'thread:shade']}
  - {subject: 'user:troll', can: thread.reply, objects: thread, are: ['thread:shade']}
  - {subject: anybody, cannot: forum.read, target: 'forum:moss'}
  # The list does not name the exceptions: ask can.
  - {subjects: user, can: thread.reply, target: 'thread:pruning', are: [], everyone: true}
  - {subject: 'user:ana', can_set: {blocked: []}, target: 'forum:roses'}
  - {subject: 'user:troll', cannot_set: {blocked: []}, target: 'forum:roses'}
