"""A Spark with executor processes of its own, which nothing but this machine can reach."""

import os
import sys
from pathlib import Path

from pyspark.sql import SparkSession

import bigc.spark

LOOPBACK = "127.0.0.1"


def start(scratch: Path, executors: int, megabytes: int, java_options: str = "") -> SparkSession:
    """Each executor has one core and so many `megabytes`. A task may fail once."""
    os.environ.update(
        # The master's and the workers' ports, and their pages, listen where these say.
        SPARK_LOCAL_IP=LOOPBACK,
        SPARK_LOCAL_HOSTNAME=LOOPBACK,
        SPARK_LOCAL_DIRS=str(scratch),
        PYSPARK_PYTHON=sys.executable,
        # The launcher of executors cannot tell this from what pip installs.
        SPARK_SCALA_VERSION="2.13",
    )
    settings = {
        "spark.driver.bindAddress": LOOPBACK,
        "spark.driver.host": LOOPBACK,
        "spark.driver.extraJavaOptions": java_options,
        "spark.executor.extraJavaOptions": java_options,
        "spark.executor.memory": f"{megabytes}m",
        "spark.master.rest.enabled": "false",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.shuffle.partitions": str(executors),
        "spark.sql.warehouse.dir": str(scratch / "warehouse"),
        "spark.task.maxFailures": "2",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
    }
    builder = SparkSession.builder.master(f"local-cluster[{executors},1,{megabytes}]")
    spark = builder.config(map={**settings}).getOrCreate()
    bigc.spark.register(spark)
    return spark
