class Account {
  String owner
  BigDecimal balance = 0

  def methodMissing(String name, args) { "no $name(${args.join(', ')})" }
}

def accounts = (1..200).collect { new Account(owner: "user${it % 3}", balance: it / 4) }
println accounts.groupBy { it.owner }.collectEntries { owner, own -> [owner, own*.balance.sum()] }
println accounts[0].close(1, 'now')
Integer.metaClass.twice = { -> delegate * 2 }
println 21.twice()
try {
  assert accounts.size() == 3
} catch (AssertionError e) {
  println e.message.readLines()[0]
}
