-- For H2: inserts, an index, a join, grouping and an update.
CREATE TABLE customers (id INT PRIMARY KEY, name VARCHAR(20), region INT);
CREATE TABLE orders (id INT PRIMARY KEY, customer INT REFERENCES customers, amount DECIMAL(9, 2));
INSERT INTO customers SELECT x, 'customer ' || x, MOD(x, 7) FROM SYSTEM_RANGE(0, 299);
INSERT INTO orders SELECT x, MOD(x * 31, 300), MOD(x * 977, 10000) / 100.0 FROM SYSTEM_RANGE(1, 3000);
CREATE INDEX by_amount ON orders (amount);
UPDATE orders SET amount = amount * 2 WHERE amount < 10;
SELECT region, COUNT(*), SUM(amount) FROM orders JOIN customers ON customer = customers.id GROUP BY region ORDER BY region;
SELECT name FROM customers WHERE id IN (SELECT customer FROM orders WHERE amount > 99.5) ORDER BY name;
