# Looking at each job before anything is run or removed, and acting after a complete run. Both reach
# into Snakemake: CONTRIBUTING.md lists each reach, with its reason and its test.
import glob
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
        if is_ours(job) and has_moved_outputs(job):
            refuse_moved_outputs()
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


def is_users_file(path):
    """Whether the settings name this file. The local copy of one in storage has a prefix."""
    named = [table.get(key) for table in TABLES.values() for key in user_files["FILE_KEYS"]]
    return any(Path(path).match(glob.escape(name)) for name in named if name)


def all_results_are_current():
    """Whether this invocation was a real run that covered every result and left it current."""
    if not is_real_run():
        return False
    jobs = list(workflow.dag.jobs)
    planned = {path for job in jobs for path in job.output}
    steps = list(filter(is_step, jobs))
    needed = {path for job in steps for path in job.input}
    has_report = any(job.rule.name == "write_report" for job in steps)
    covers_every_step = all(map(is_users_file, needed - planned))
    return has_report and covers_every_step and all(map(is_current, steps))


def after_a_complete_run(action):
    """Call `action` when Snakemake has finished, if every result is then current."""
    execute = workflow.execute

    def execute_and_act(*arguments, **keywords):
        execute(*arguments, **keywords)
        if all_results_are_current():
            action()

    workflow.execute = execute_and_act


def tell_the_launcher():
    """`supportline run` prints the counts only if it finds this mark (see cli/launch.py)."""
    Path("complete").write_text("\n".join(TABLES))


def print_the_answer():
    """End as `supportline run` does, with the counts and the report's path."""
    (job,) = (job for job in workflow.dag.jobs if job.rule.name == "write_report")
    if stored := storage_object(job.output.page):  # Snakemake has removed the local copies
        print(f"Report: {stored.print_query}")
        return
    sys.path.insert(0, str(job.input.code))
    from supportline.outputs.small_tables import read_records
    from supportline.outputs.terminal import print_hits

    print_hits(read_records(Path(job.input.summary)))
    print(f"Report: {job.output.page}")


def refuse_moved_outputs():
    """Steps find some files from the paths of others, so the results can only move together."""
    stop(
        "`use rule` cannot give supportline's rules other outputs. Move them all with "
        "`pathvars: results=...` in the module, or copy one with a rule of your own."
    )


def has_moved_outputs(job):
    """Whether the job's rule is a host's copy of one of ours, with other outputs."""
    original = next(rule for rule in workflow.rules if rule.run_func is job.rule.run_func)
    return list(job.rule.output) != list(original.output)


# What a host changes with `use rule`, if this import is for such a change.
HOSTS_CHANGES = workflow.modifier.ruleinfo_overwrite
if HOSTS_CHANGES and HOSTS_CHANGES.output:
    refuse_moved_outputs()

# On a cluster, each job starts a Snakemake of its own, which only does as it is told.
if workflow.is_main_process:
    check_steps_as_they_are_planned()
    if LAUNCHED:
        after_a_complete_run(tell_the_launcher)
    elif not IMPORTED:
        after_a_complete_run(print_the_answer)
