# Where we reach into Snakemake, which has no public way to do either of two things: to look at a
# job before anything is run or removed, and to learn what an invocation did. A module's `onstart`
# and `onsuccess` are never called. tests/workflow/test_current.py fails if these reaches break.
import os
import sys
from pathlib import Path

from snakemake.dag import DAG
from snakemake.exceptions import MissingInputException


def is_ours(job):
    """Whether the job's rule is from this import of the workflow, whatever a host has named it."""
    return job.rule.run_func.__globals__ is globals()


def is_step(job):
    return is_ours(job) and "receipt" in job.output.keys()


def is_real_run():
    return workflow.executor_plugin is not None and not workflow.dryrun and not workflow.touch


def check_step(job):
    """Refuse a job that would do harm or could not work, and force one that is out of date."""
    for path in files_in_the_way(job):
        stop(
            f"{os.path.abspath(path)} exists, and this command did not write it. "
            "Move it away, or choose another folder for the results."
        )
    if is_current(job):
        for path in edited_files(job):
            stop(
                f"{os.path.abspath(path)} has been changed since it was written. "
                "Move it away or delete it, and it will be made again."
            )
    else:
        if is_real_run() and job.params.python == sys.executable:
            require_libraries()
        job.dag.forcefiles.add(job.output.receipt)


def check_missing_input(job):
    """Snakemake would drop such a job without a word, and take its old files for the new ones."""
    if is_current(job):
        return
    for path in job.input:
        stored = storage_object(path)
        exists = stored.exists() if stored else os.path.exists(path)
        if not exists and path != job.input.code:
            name = stored.print_query if stored else path
            stop(f"{name}: there is no such file, and no rule can make it. Check the path.")


def check_steps_as_they_are_planned():
    add_job, checked = DAG.update_, set()

    async def add_and_check_job(dag, job, **arguments):
        try:
            await add_job(dag, job, **arguments)
        except MissingInputException:
            if is_step(job) and not workflow.dag_settings.allowed_rules:
                check_missing_input(job)
            raise
        # Once, because a host's checkpoint has jobs planned again in the middle of the run.
        if is_step(job) and job.output.receipt not in checked:
            checked.add(job.output.receipt)
            check_step(job)

    DAG.update_ = add_and_check_job


def all_results_are_current():
    """Whether this invocation was a real run that covered every result and left it current."""
    if not is_real_run():
        return False
    jobs = list(workflow.dag.jobs)
    planned = {path for job in jobs for path in job.output}
    steps = list(filter(is_step, jobs))
    needed = {path for job in steps for path in job.input}
    if not any(job.rule.name == "write_report" for job in steps) or not needed <= planned:
        return False
    return all(map(is_current, steps))


def tell_the_launcher_of_a_complete_run():
    """`supportline run` prints the counts only if it finds this mark (see cli/launch.py)."""
    execute = workflow.execute

    def execute_and_mark(*arguments, **keywords):
        execute(*arguments, **keywords)
        if all_results_are_current():
            Path("complete").write_text("\n".join(TABLES))

    workflow.execute = execute_and_mark


# On a cluster, each job starts a Snakemake of its own, which only does as it is told.
if workflow.is_main_process:
    check_steps_as_they_are_planned()
    if LAUNCHED:
        tell_the_launcher_of_a_complete_run()
