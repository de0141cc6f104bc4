select: [taillard]
