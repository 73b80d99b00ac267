export function totals(orders) {
  const byCity = new Map()
  for (const { city, amount } of orders) {
    byCity.set(city, (byCity.get(city) ?? 0) + amount
  }
  retrun [...byCity].map(([city, total]) => `${city}: ${total}`)
}
