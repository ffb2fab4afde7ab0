-- Decides, for each subject and month, which version's rows count. docs/auditors/README.md gives the rules.
WITH claims AS MATERIALIZED (
    SELECT *, (
        SELECT count(*) > 0 FROM withdrawn_rows AS named
        WHERE named.version_id = _claims.version_id AND coalesce(named.month = _claims.month, true)
            AND coalesce(named.plant_id = _claims.plant_id, true)
    ) AS is_named
    FROM _claims JOIN file_versions USING (version_id)  -- many to one
    SEMI JOIN contested USING (plant_id, month)
),

blocks AS (
    SELECT
        file_id, version_id, plant_id, month,
        bool_or(is_named) AS is_named,
        sum(CAST(fingerprint AS HUGEINT)) AS block_fingerprint
    FROM claims
    GROUP BY ALL
),

-- Withdrawn rows stay out when their file comes again with only other months changed.
block_states AS (
    SELECT
        version_id, plant_id, month,
        bool_or(is_named) OVER (PARTITION BY file_id, plant_id, month, block_fingerprint) AS is_withdrawn,
        version_id < max(version_id) OVER (PARTITION BY file_id, plant_id, month) AS is_replaced
    FROM blocks
),

history AS (
    SELECT edition, kind, plant_id, subject, month, coalesce(holder, version_id) AS version_id
    FROM _accepted_changes SEMI JOIN contested USING (plant_id, month)
    LEFT JOIN carried USING (version_id, plant_id, month)  -- many to one
    WHERE edition < $edition
),

-- A file that was taken away before it ever counted comes last, so mending the registry cannot bring it to the top.
ranked AS (
    SELECT
        *,
        NOT (is_withdrawn OR is_replaced) AND rank() OVER (
            PARTITION BY kind, plant_id, subject, month
            ORDER BY is_withdrawn OR is_replaced, NOT is_present AND has_counted IS NULL, revision DESC, lasts_until DESC
        ) = 1 AS is_contender
    FROM claims JOIN block_states USING (version_id, plant_id, month)  -- many to one
    LEFT JOIN (SELECT DISTINCT kind, plant_id, subject, month, version_id, true AS has_counted FROM history)
        USING (kind, plant_id, subject, month, version_id)  -- one to one
),

earlier AS (
    SELECT kind, plant_id, subject, month, arg_max_null(version_id, edition) AS earlier_version
    FROM history
    GROUP BY ALL
),

decisions AS (
    SELECT
        kind, plant_id, subject, month,
        count(DISTINCT fingerprint) FILTER (is_contender) > 1 AS is_conflict,
        CASE WHEN is_conflict THEN min(version_id) FILTER (version_id = earlier_version AND NOT is_withdrawn)
            ELSE min(version_id) FILTER (is_contender) END AS winner,
        min(fingerprint) FILTER (is_contender) AS winning_fingerprint
    FROM ranked LEFT JOIN earlier USING (kind, plant_id, subject, month)  -- many to one
    GROUP BY kind, plant_id, subject, month
)

SELECT
    kind, plant_id, subject, month, version_id, source_file, is_present,
    is_conflict AND is_contender AS is_in_conflict,
    CASE
        WHEN version_id = winner THEN 'counted'
        WHEN is_withdrawn THEN 'withdrawn'
        WHEN is_replaced THEN 'replaced'
        WHEN is_conflict AND is_contender THEN 'conflict'
        WHEN fingerprint = winning_fingerprint THEN 'duplicate'
        ELSE 'superseded'
    END AS status
FROM ranked JOIN decisions USING (kind, plant_id, subject, month)  -- many to one
