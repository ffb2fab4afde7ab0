-- A sum of doubles depends on the order of its terms. A sum of decimals does not, and 22 places keep trace metals.
CREATE MACRO exactly(x) AS CAST(x AS DECIMAL(38, 22));
CREATE MACRO exact_sum(x) AS CAST(sum(exactly(x)) AS DOUBLE);
-- A credit that cancels a month can leave a rounding error below zero.
CREATE MACRO mass_sum(x) AS CASE WHEN exact_sum(x) < 0 THEN 0 ELSE exact_sum(x) END;
CREATE MACRO as_lb(kg) AS kg / CAST('0.45359237' AS DOUBLE);
CREATE MACRO as_short_tons(kg) AS as_lb(kg) / 2000;
-- Figures that agree to 12 significant digits are the same figure.
CREATE MACRO differs(a, b) AS coalesce(abs(a - b) > 1e-12 * greatest(abs(a), abs(b)), (a IS NULL) <> (b IS NULL));
