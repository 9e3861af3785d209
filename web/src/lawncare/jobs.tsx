import { useQuery } from "@apollo/client/react";
import { Can } from "../shared/can";
import { graphql } from "./generated";
import { day, money, nodesOf, Section, useAction } from "./parts";

const AllJobs = graphql(`
  query AllJobs {
    jobs(orderBy: { field: DUE_AT }) {
      edges {
        node {
          id
          title
          dueAt
          assignee
          done
          cost
          viewerAccess {
            permissions
            hiddenFields
          }
        }
      }
    }
  }
`);

const CompleteJob = graphql(`
  mutation CompleteJob($id: ID!) {
    completeJob(id: $id) {
      id
      done
    }
  }
`);

export function Jobs() {
  const { data, error } = useQuery(AllJobs);
  const complete = useAction(CompleteJob);
  return (
    <Section title="Jobs" error={error ?? complete.error}>
      <div className="cards">
        {nodesOf(data?.jobs).map((job) => (
          <article key={job.id} aria-label={job.title}>
            <h3>{job.title}</h3>
            <small>
              {day(job.dueAt)} · {job.assignee ?? "Unassigned"}
            </small>
            <div className="row last">
              <Can see="cost" on={job}>
                <b>{money(job.cost ?? 0)}</b>
              </Can>
              {job.done ? (
                <span className="badge">done</span>
              ) : (
                <Can permission="job.complete" on={job}>
                  <button disabled={complete.busy} onClick={() => complete.run({ id: job.id })}>
                    Mark done
                  </button>
                </Can>
              )}
            </div>
          </article>
        ))}
      </div>
    </Section>
  );
}
