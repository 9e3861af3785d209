import { useQuery } from "@apollo/client/react";
import { Can, useViewer } from "./canis";
import { graphql } from "./generated";
import type { JobFactsFragment } from "./generated/graphql";
import { day, money, nodesOf, Problem, Section, useAction } from "./parts";

graphql(`
  fragment JobFacts on Job {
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
`);

// It names no assignee: the server leaves out other people's jobs, if the viewer's role says so.
const AllJobs = graphql(`
  query AllJobs {
    jobs(orderBy: { field: DUE_AT }) {
      edges {
        node {
          ...JobFacts
        }
      }
    }
  }
`);

const AssignJob = graphql(`
  mutation AssignJob($id: ID!, $assignee: String!) {
    assignJob(id: $id, assignee: $assignee) {
      ...JobFacts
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
  const viewer = useViewer();
  const { data, error } = useQuery(AllJobs);
  const jobs = nodesOf(data?.jobs);
  const own = jobs.filter(({ assignee }) => assignee && `user:${assignee}` === viewer.id);
  const others = jobs.filter((job) => !own.includes(job));
  return (
    <>
      {own.length > 0 && (
        <Section title="Your schedule" error={error}>
          <Cards jobs={own} />
        </Section>
      )}
      {(others.length > 0 || own.length === 0) && (
        <Section title="Jobs" error={error}>
          <Cards jobs={others} />
          {data && jobs.length === 0 && <p>There are no jobs for you.</p>}
        </Section>
      )}
    </>
  );
}

function Cards({ jobs }: { jobs: JobFactsFragment[] }) {
  return (
    <div className="cards">
      {jobs.map((job) => (
        <Job key={job.id} job={job} />
      ))}
    </div>
  );
}

function Job({ job }: { job: JobFactsFragment }) {
  const assign = useAction(AssignJob);
  const complete = useAction(CompleteJob);
  const submit = (form: FormData) => {
    const { assignee = "" } = Object.fromEntries(form) as Record<string, string>;
    assign.run({ id: job.id, assignee: assignee.trim() });
  };
  return (
    <article aria-label={job.title}>
      <h3>{job.title}</h3>
      <small>
        {day(job.dueAt)} · {job.assignee ? `Assigned to ${job.assignee}` : "Unassigned"}
      </small>
      <Problem error={assign.error ?? complete.error} />
      <Can permission="job.assign" on={job}>
        {!job.done && (
          <form action={submit}>
            <input name="assignee" aria-label="Worker's id" placeholder="Worker's id" autoCapitalize="none" required />
            <button disabled={assign.busy}>Assign</button>
          </form>
        )}
      </Can>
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
  );
}
