// Package engine answers questions about a site: what a subject may do, where an object lies, and can, objects and
// subjects. It reads from the store, caches what it has read, and leaves each decision to package rule.
//
// It loads what a rule needs:
//
//   - permissions.go: a subject's permissions, from the grants that live_grants.go reads. standing.go caches them
//     where an app's tables hold access, narrow.go limits them for a token, and authority.go reads them for a change.
//     required.go drops the grants that lack a required membership.
//   - variables.go: the time, the user's attributes and the request values that go with those.
//   - paths.go: where objects lie. deleted.go hides an app's soft-deleted rows.
//   - evaluator.go, loaded_facts.go: judging by a rule, with the facts that it asks for. colleagues.go finds the
//     organizations that a user is seen through.
//   - cache.go: what a server keeps between requests. watch.go tells subscriptions of the changes that concern them.
//
// It answers questions:
//
//   - question.go has their arguments, and described_target.go a target that the caller describes.
//   - can.go, objects.go and subjects.go answer one kind each.
//   - writes.go judges a write by the policy's changes, and can_set.go answers about one that has not been made.
//   - subject_batch.go answers for many subjects at once, with grant_filter.go and grant_index.go.
//   - naming.go says whom a caller may name in a change, and grantable_roles.go which roles can be granted on a target.
//
// It traces permissions back to grants:
//
//   - sources.go has the grants to a subject and to its teams, judged_grant.go what each gives alone, and expiries.go how
//     long a permission lasts.
//
// Packages explain, ability, preview and stale are built on it, and take an Engine as an argument.
package engine
