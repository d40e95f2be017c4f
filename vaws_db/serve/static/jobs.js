// The tray of jobs, such as runs. They go on in the server, so every page shows them, and a reload loses nothing.
"use strict";

const JOB_STATES = {
  working: "Working",
  stopping: "Stopping…",
  finishing: "Finishing…",
  waiting: "Another program holds the database…",
  done: "Finished",
  stopped: "Stopped",
  failed: "Failed",
};
const NO_SERVER = "The app does not answer. Is `vawsdb serve` still running? If it was started again, open its new address.";

let isWatching = false;
let mustLookAgain = false;

// Opens the job's result when it ends, provided that the user is then still on `page`.
function follow(number, page = location.href) {
  sessionStorage.setItem("following", JSON.stringify({ number, page: new URL(page, location.href).href }));
}

function followedJob() {
  return JSON.parse(sessionStorage.getItem("following"));
}

// Stops following a job that has ended. Returns whether its result should be opened.
function takeFollowed(job) {
  const followed = followedJob();
  if (!job.ended || followed?.number !== job.number) return false;
  sessionStorage.removeItem("following");
  return job.state === "done" && !job.message && followed.page === location.href;
}

function newCard(job) {
  const card = document.getElementById("job").content.firstElementChild.cloneNode(true);
  card.id = `job-${job.number}`;
  card.querySelector("h2").textContent = job.title;
  card.querySelector("code").textContent = job.command;
  for (const action of ["stop", "dismiss"]) {
    card.querySelector(`.${action}`).addEventListener("click", async () => {
      await fetch(`/jobs/${job.number}/${action}`, { method: "POST" });
      watchJobs();
    });
  }
  document.getElementById("jobs").append(card);
  if (followedJob()?.number === job.number) card.focus(); // from here, Tab soon reaches Stop
  return card;
}

function showJob(job) {
  const card = document.getElementById(`job-${job.number}`) ?? newCard(job);
  const part = (selector) => card.querySelector(selector);
  const hadFocus = document.activeElement === part(".stop");
  const isCounted = job.state === "working" && job.share_done !== null;
  card.dataset.state = job.state;
  part(".state").textContent = isCounted ? `${Math.floor(100 * job.share_done)} %` : JOB_STATES[job.state];
  part(".state").ariaLive = isCounted ? "off" : "polite"; // a screen reader need not hear every percent
  part("progress").hidden = job.ended;
  if (isCounted) part("progress").value = job.share_done;
  else part("progress").removeAttribute("value");
  part(".message").textContent = job.message;
  part(".warnings").replaceChildren(...job.warnings.map((text) => element("li", { textContent: text })));
  part(".stop").hidden = !job.can_stop && job.state !== "stopping";
  part(".dismiss").hidden = !job.ended;
  if (hadFocus && job.ended) part(".dismiss").focus();

  const result = part(".result");
  result.hidden = job.state !== "done";
  result.href = `/jobs/${job.number}/${job.file ? "file" : "page"}`;
  result.textContent = job.file ? "Download again" : "See the results";
  if (job.file) result.download = job.file;
  if (takeFollowed(job)) result.click();
}

async function watchJobs() {
  mustLookAgain = true;
  if (isWatching) return;
  isWatching = true;
  let wait = false;
  try {
    while (mustLookAgain || wait) {
      mustLookAgain = false;
      const jobs = await (await fetch(`/jobs?wait=${wait}`)).json();
      for (const card of document.querySelectorAll("#jobs .job")) {
        if (!jobs.some((job) => card.id === `job-${job.number}`)) card.remove();
      }
      jobs.forEach(showJob);
      wait = jobs.some((job) => !job.ended);
    }
  } catch {
    for (const message of document.querySelectorAll("#jobs .message")) message.textContent = NO_SERVER;
  } finally {
    isWatching = false;
  }
}
