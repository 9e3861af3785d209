// Package change makes every change of access. Every way in (the API, files, the command line, an app's Go code and its ent
// client) goes through it, and each change commits with its audit entries or not at all.
//
// A change checks what the caller wrote (package input), asks what the actor holds (package authority), takes its locks
// (package locks), and writes. Those three never call back.
//
//   - change.go: one transaction, with its attempts and its audit entries.
//   - objects.go, attributes.go, delete.go, users.go, grants.go, invitations.go, roles.go: the changes that a caller can ask for.
//   - put_objects.go, tree.go, put_grants.go: the writing that those share with an import.
//   - owners.go, owner_search.go: the last owner stays.
//   - app_write.go: an app's write to its own tables, from top to bottom in [WriteApp]. app_locks.go has its locks,
//     app_follow.go, app_grants.go, app_roles.go and app_memberships.go what follows from it, and app_mirror.go the copies of
//     its users, organizations and teams.
//   - sign_in.go, sign_in_links.go, sign_in_tokens.go: a user's first sign-in, sign-in links, and API tokens.
//   - viewings.go, erase.go: viewing as another user, and erasing a person, for which package erasure edits the log.
//   - import.go, rename.go, prune.go, policy.go: what only the system does.
package change
